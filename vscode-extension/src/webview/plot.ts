/** The plot panel's page. */
import type { Plot, Point } from "../protocol";
import { Axis } from "./axis";
import type { Content } from "./content";

type Child = Node | string;
type Attributes = Record<string, string | number>;

function fill<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

const html = (tag: string, attributes: Attributes, ...children: Child[]) =>
  fill(document.createElement(tag), attributes, children);
const svg = (tag: string, attributes: Attributes, ...children: Child[]) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// The two kinds differ in shape as well as in colour.
const dot = (cx: number, cy: number, ...children: Child[]) =>
  svg("circle", { class: "reachable", cx, cy, r: 4 }, ...children);
const cross = (x: number, y: number, ...children: Child[]) =>
  svg("path", { class: "bad", d: `M${x - 3.5} ${y - 3.5}l7 7m0 -7l-7 7` }, ...children);

function numeral(value: number): string {
  return (Math.abs(value) < 1e10 ? String(value) : value.toExponential(3)).replace("-", "−");
}

/** One path, so that no seams show between the cells. */
function region({ xs, ys, region: allowed }: Plot, x: Axis, y: Axis): Element {
  const [columns, rows] = [x.borders(xs), y.borders(ys)];
  const cells = allowed.flatMap((line, row) =>
    line.map((inside, column) => {
      const [left, right, bottom, top] = [columns[column], columns[column + 1], rows[row], rows[row + 1]];
      return inside ? `M${left ?? 0} ${bottom ?? 0}H${right ?? 0}V${top ?? 0}H${left ?? 0}Z` : "";
    }),
  );
  return svg("path", { class: "region", d: cells.join("") });
}

function chart(plot: Plot, width: number, height: number): Element {
  const points = [...plot.reachable, ...plot.bad];
  const [xName, yName] = plot.axes;
  const xValues = [...plot.xs, ...points.map((point) => point[0])];
  const yValues = [...plot.ys, ...points.map((point) => point[1])];
  const labelWidth = (values: number[]) => 8 * Math.max(2, ...values.map((value) => numeral(value).length));
  const [left, right, top, bottom] = [labelWidth(yValues) + 12, width - 12, 24, height - 42];
  const x = new Axis(xValues, left, right);
  const y = new Axis(yValues, bottom, top);
  const mark =
    (shape: typeof dot, kind: string) =>
    ([a, b]: Point) =>
      shape(x.at(a), y.at(b), svg("title", {}, `${kind}: ${xName} = ${a}, ${yName} = ${b}`));
  const summary = `${plot.reachable.length} reachable and ${plot.bad.length} bad states over ${xName} and ${yName}`;
  return svg(
    "svg",
    { width, height, role: "img", "aria-label": summary },
    region(plot, x, y),
    ...x
      .ticks((right - left) / (labelWidth(xValues) + 28))
      .flatMap((tick) => [
        svg("path", { class: tick === 0 ? "zero" : "grid", d: `M${x.at(tick)} ${top}V${bottom}` }),
        svg("text", { x: x.at(tick), y: bottom + 17, "text-anchor": "middle" }, numeral(tick)),
      ]),
    ...y
      .ticks((bottom - top) / 40)
      .flatMap((tick) => [
        svg("path", { class: tick === 0 ? "zero" : "grid", d: `M${left} ${y.at(tick)}H${right}` }),
        svg("text", { x: left - 8, y: y.at(tick) + 4, "text-anchor": "end" }, numeral(tick)),
      ]),
    svg("rect", { class: "zero", x: left, y: top, width: right - left, height: bottom - top }),
    svg("text", { class: "name", x: right, y: height - 6, "text-anchor": "end" }, `${xName} →`),
    svg("text", { class: "name", x: left, y: top - 9 }, `↑ ${yName}`),
    svg("g", {}, ...plot.bad.map(mark(cross, "bad")), ...plot.reachable.map(mark(dot, "reachable"))),
  );
}

function legend(plot: Plot): Element {
  const entry = (shape: Element, label: string) =>
    html("li", {}, svg("svg", { width: 14, height: 14 }, shape), label);
  const allowed = svg("rect", { class: "region", width: 14, height: 14 });
  return html(
    "ul",
    {},
    entry(dot(7, 7), "Reachable"),
    entry(cross(7, 7), "Bad: leads to a failure"),
    ...(plot.region.length > 0 ? [entry(allowed, "Allowed by the invariant")] : []),
  );
}

function render(content: Content): void {
  if ("notice" in content) {
    document.body.replaceChildren(html("p", { class: "notice", role: "status" }, content.notice));
    return;
  }
  const { plot } = content;
  const slice = plot.fixed.map(({ name, value }) => `${name} = ${value}`).join(", ");
  const figure = html("figure", {});
  document.body.replaceChildren(
    html("h1", {}, slice ? `${plot.title}, with ${slice}` : plot.title),
    plot.invariant === null ? html("p", {}, "No invariant is proved here.") : html("pre", {}, plot.invariant),
    figure,
    legend(plot),
    html(
      "p",
      {},
      "Reachable states are samples from runs. A point is marked if some values of the other variables make it so.",
    ),
  );
  figure.append(chart(plot, figure.clientWidth, figure.clientHeight));
}

let shown: Content = { notice: "" };
window.addEventListener("message", ({ data }: MessageEvent<Content>) => render((shown = data)));
window.addEventListener("resize", () => render(shown));
acquireVsCodeApi().postMessage("ready");
