import type { Plot } from "../protocol";

/** What the extension tells the panel to show. */
export type Content = { plot: Plot } | { notice: string };
