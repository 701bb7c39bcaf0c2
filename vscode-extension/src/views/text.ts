/** Labels draw `$(name)` as an icon, and text from a file must stay text. */
export function withoutIcons(text: string): string {
  return text.replaceAll("$(", "\\$(");
}
