import { test as base } from "@playwright/test";
import { checkoutServer } from "./codeServer";
import { Editor } from "./editor";

/** These tests share one editor, which runs the server of the checkout. */
export const test = base.extend<{ editor: Editor }, { shared: Editor }>({
  shared: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      const editor = await Editor.start(() => ({
        settings: { "oasis.serverPath": checkoutServer },
      }));
      await use(editor);
      await editor.stop();
    },
    { scope: "worker" },
  ],
  editor: async ({ shared }, use, info) => {
    await use(shared);
    await shared.recordFailure(info);
    // After a failure, Playwright starts a new editor.
    if (info.status === "passed") await shared.reset();
  },
});
