import { expect, type FrameLocator } from "@playwright/test";
import type { Editor } from "./support/editor";
import { test } from "./support/fixtures";
import { example } from "./support/programs";
import { screenshot } from "./support/screenshot";

async function openPlot(editor: Editor): Promise<FrameLocator> {
  await expect(editor.lens("Proves")).toBeVisible();
  await editor.run("OASIS: Plot States");
  return editor.page.frameLocator("iframe.webview").frameLocator("#active-frame");
}

test("the panel plots states and the invariant's region, in both themes", async ({ editor }) => {
  await editor.open("transfer.loop", example("transfer.loop"));
  const panel = await openPlot(editor);
  const figure = panel.locator("figure");
  await expect(figure.locator(".name")).toHaveText([/wallet|jar/, /wallet|jar/]);
  await expect(panel.locator("h1")).toContainText(/with total = \d+/);

  const insideRegion = (marks: string) =>
    figure.locator(marks).evaluateAll((shapes: SVGGraphicsElement[]) =>
      shapes.map((shape) => {
        const { x, y, width, height } = shape.getBBox();
        const region = document.querySelector<SVGPathElement>("figure .region");
        return region?.isPointInFill(new DOMPoint(x + width / 2, y + height / 2));
      }),
    );
  expect(new Set(await insideRegion(".reachable"))).toEqual(new Set([true]));
  expect(new Set(await insideRegion(".bad"))).toEqual(new Set([false]));
  await screenshot(editor, "plot-dark");

  const ink = () =>
    figure
      .locator(".name")
      .first()
      .evaluate((label) => getComputedStyle(label).fill);
  const dark = await ink();
  await editor.configure({ "workbench.colorTheme": "Default Light Modern" });
  await expect.poll(ink).not.toBe(dark);
  await screenshot(editor, "plot-light");

  await editor.replaceLine("jar = 0;", "jar = 0; moves = 0;");
  await expect(figure).toHaveCount(0);
  await editor.save();
  await expect(figure).toBeVisible();
});

test("names from a file stay text in the panel and in hovers", async ({ editor }) => {
  const [x, y] = ["|<b>x</b>|", "|[y](#) $(bug)|"];
  const state = `(${x} Int) (${y} Int)`;
  await editor.open(
    "markup.sl",
    `(set-logic LIA)
(synth-inv inv (${state}))
(define-fun pre (${state}) Bool (and (= ${x} 0) (= ${y} 0)))
(define-fun trans (${state} (a Int) (b Int)) Bool (and (= a (+ ${x} 1)) (= b (+ ${y} 1))))
(define-fun post (${state}) Bool (<= ${x} ${y}))
(inv-constraint inv pre trans post)
(check-synth)
`,
  );
  const hover = await editor.hover(editor.token("synth-inv"), "Relevant");
  await expect(hover).toContainText("<b>x</b>");
  await expect(hover.locator(".rendered-markdown").locator("b, a, .codicon-bug")).toHaveCount(0);
  await expect(editor.code.locator(".codicon-bug")).toHaveCount(0);

  const panel = await openPlot(editor);
  await expect(panel.locator("figure")).toContainText("<b>x</b>");
  await expect(panel.locator("b")).toHaveCount(0);
});
