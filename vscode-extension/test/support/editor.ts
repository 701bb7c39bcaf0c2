/** VS Code as a user drives it: by keyboard and mouse, reading what is on the screen. */
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { chromium, expect, type Browser, type Locator, type Page, type TestInfo } from "@playwright/test";
import { patience } from "../../playwright.config";
import { startCodeServer, writeSettings, type CodeServer, type Launch } from "./codeServer";

function findChromium(): string {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const found =
    process.env.CHROMIUM ??
    names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find(existsSync);
  if (!found) throw new Error("The editor tests need Chromium: install it, or name it in CHROMIUM.");
  return found;
}

export class Editor {
  readonly status: Locator;
  readonly code: Locator;
  readonly quickPick: Locator;
  private file = "";
  private revision = 0;

  private constructor(
    readonly home: string,
    readonly page: Page,
    readonly server: CodeServer,
    private readonly browser: Browser,
    private readonly launch: Launch,
  ) {
    this.status = page.locator(".statusbar-item[id='oasis-invariants.oasis-invariants.status']");
    this.code = page.locator(".editor-group-container .monaco-editor").first();
    this.quickPick = page.locator(".quick-input-widget");
  }

  /** `prepare` may fill the editor's temporary home, whose `workspace` folder is opened. */
  static async start(prepare: (home: string) => Launch): Promise<Editor> {
    const home = mkdtempSync(path.join(tmpdir(), "oasis é "));
    mkdirSync(path.join(home, "workspace"));
    const launch = prepare(home);
    const browser = await chromium.launch({
      executablePath: findChromium(),
      args: ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    });
    const server = await startCodeServer(home, launch);
    const page = await browser.newPage({
      viewport: { width: 1000, height: 620 },
      deviceScaleFactor: 1.5,
      reducedMotion: "reduce",
    });
    page.setDefaultTimeout(patience);
    await page.goto(`http://${server.host}/?folder=${encodeURIComponent(path.join(home, "workspace"))}`);
    await page.locator(".explorer-folders-view").waitFor();
    return new Editor(home, page, server, browser, launch);
  }

  async stop(): Promise<void> {
    await this.browser.close();
    await this.server.stop();
    rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  async recordFailure(info: TestInfo): Promise<void> {
    if (info.status === "passed") return;
    await this.page.screenshot({ path: info.outputPath("failure.png") });
    cpSync(path.join(this.home, "data/logs"), info.outputPath("logs"), { recursive: true });
  }

  /** Replace the settings that an earlier call made. The window's title tells when they are in force. */
  async configure(settings: Record<string, unknown>): Promise<void> {
    await expect(async () => {
      const title = `Settings ${++this.revision}`;
      writeSettings(this.home, { ...this.launch.settings, ...settings, "window.title": title });
      await expect(this.page).toHaveTitle(title, { timeout: 10_000 });
    }).toPass();
  }

  /** The language servers that this editor has started. */
  servers(): number[] {
    const own = execFileSync("ps", ["-ww", "-o", "pid=,args=", "--sid", String(this.server.pid)]);
    return [...own.toString().matchAll(/^\s*(\d+) .*oasis-lsp$/gm)].map(([, pid]) => Number(pid));
  }

  async run(command: string): Promise<void> {
    const row = this.quickPick
      .locator(".monaco-list-row")
      .filter({ has: this.page.getByText(command, { exact: true }) });
    // The palette lists only the commands that were enabled when it opened.
    await expect(async () => {
      await this.page.keyboard.press("F1");
      await this.quickPick.locator("input[type=text]").fill(`>${command}`, { timeout: 5000 });
      await row.first().click({ timeout: 5000 });
    }).toPass();
  }

  write(files: Record<string, string>): void {
    for (const [name, text] of Object.entries(files))
      writeFileSync(path.join(this.home, "workspace", name), text);
  }

  async open(name: string, text: string): Promise<void> {
    this.file = path.join(this.home, "workspace", name);
    writeFileSync(this.file, text);
    await this.run("Refresh Explorer");
    await this.page.getByRole("treeitem", { name }).dblclick();
    await expect(this.page.locator(".tab.active")).toContainText(name);
    await this.run("View: Toggle Primary Side Bar Visibility");
    await this.run("View: Focus Active Editor Group");
  }

  async reset(): Promise<void> {
    await this.page.mouse.move(0, 0);
    await this.page.keyboard.press("Escape");
    const tabs = this.page.locator(".tab");
    for (let open = await tabs.count(); open > 0; open--) {
      await tabs.last().click();
      await this.run("View: Revert and Close Editor");
      await expect(tabs).toHaveCount(open - 1);
    }
    await this.configure({});
  }

  get saved(): string {
    return readFileSync(this.file, "utf8");
  }

  async save(): Promise<void> {
    await this.page.keyboard.press("Control+s");
    await expect(this.page.locator(".tab.dirty")).toHaveCount(0);
  }

  line(text: string | RegExp): Locator {
    return this.code.locator(".view-line").filter({ hasText: text }).first();
  }

  token(word: string): Locator {
    return this.code
      .locator(".view-line span span")
      .filter({ hasText: new RegExp(`^\\s*${word}\\b`) })
      .first();
  }

  lens(title: string | RegExp): Locator {
    return this.code.locator(".codelens-decoration > *").filter({ hasText: title }).first();
  }

  notification(text: string | RegExp): Locator {
    return this.page.locator(".notification-list-item").filter({ hasText: text }).first();
  }

  async answer(notification: string, button: string): Promise<void> {
    await this.notification(notification).getByRole("button", { name: button, exact: true }).click();
  }

  /** A lens is drawn anew with each result, and a click on the old one is lost. */
  async click(target: Locator, effect: Locator): Promise<void> {
    await expect(async () => {
      if (!(await effect.isVisible())) await target.click({ timeout: 10_000 });
      await expect(effect).toBeVisible({ timeout: 10_000 });
    }).toPass();
  }

  async endOf(line: string): Promise<void> {
    await this.page.mouse.move(0, 0);
    await expect(this.page.locator(".monaco-hover:visible")).toHaveCount(0);
    // Not at its start, where the light bulb may be.
    // A line is drawn anew when its results change, which may be in the midst of the click.
    await expect(() => this.line(line).click({ position: { x: 80, y: 5 }, force: true })).toPass();
    await this.page.keyboard.press("End");
  }

  /** Note the height of a line at each frame. What it returns gives all the different ones. */
  async watchTop(line: string): Promise<() => Promise<number[]>> {
    const tops = await this.code.evaluateHandle((code, text) => {
      const seen = new Set<number>();
      (function look() {
        const lines = [...code.querySelectorAll(".view-line")];
        const found = lines.find((each) => each.textContent.replace(/\s/g, " ").includes(text));
        if (found) seen.add(found.getBoundingClientRect().top);
        if (code.isConnected) requestAnimationFrame(look);
      })();
      return seen;
    }, line);
    return () => tops.evaluate((seen) => [...seen]);
  }

  async replaceLine(old: string, text: string): Promise<void> {
    await this.endOf(old);
    await this.page.keyboard.press("Shift+Home");
    await this.page.keyboard.insertText(text);
    await expect(this.page.locator(".tab.dirty")).toHaveCount(1);
  }

  /** Point at a word until its hover says what is expected: a hover does not update while it is open. */
  async hover(target: Locator, expected: string | RegExp): Promise<Locator> {
    const hover = this.page.locator(".monaco-hover:visible").filter({ hasText: expected });
    await expect(async () => {
      await this.page.mouse.move(0, 0);
      await this.page.keyboard.press("Escape");
      await target.hover({ timeout: 5000, force: true });
      await expect(hover).toBeVisible({ timeout: 5000 });
      await expect(hover).not.toContainText("Loading...", { timeout: 5000 });
    }).toPass();
    return hover;
  }

  /** The last row of a hover's table, by the heads of its columns. */
  async lastRow(hover: Locator): Promise<Record<string, string | undefined>> {
    const heads = await hover.locator("th").allTextContents();
    const cells = await hover.locator("tr").last().locator("td").allTextContents();
    return Object.fromEntries(heads.map((head, column) => [head.trim(), cells[column]]));
  }

  /** The marks on one line, or on all from top to bottom, by the file names of their pictures. */
  gutter(line?: string | RegExp): Promise<string[]> {
    return (line ? this.line(line) : this.code.locator(".view-line"))
      .locator("span span")
      .evaluateAll((spans) =>
        spans
          .sort((a, b) => a.getBoundingClientRect().top - b.getBoundingClientRect().top)
          .flatMap((span) => ["::before", "::after"].map((side) => getComputedStyle(span, side).content))
          .flatMap((content) => /([a-z]+)\.svg/.exec(content)?.[1] ?? []),
      );
  }

  /** The text that decorations add to the end of a line. */
  note(line: string): Promise<string> {
    return this.line(line)
      .locator("span span")
      .evaluateAll((spans) =>
        spans
          .flatMap((span) => /^"(.*)"$/.exec(getComputedStyle(span, "::after").content)?.[1] ?? [])
          .join(""),
      );
  }

  dimmed(): Promise<string[]> {
    return this.code
      .locator(".view-line span span")
      .evaluateAll((spans) =>
        spans
          .filter((span) => Number(getComputedStyle(span).opacity) < 0.5)
          .map((span) => span.textContent.trim()),
      );
  }
}
