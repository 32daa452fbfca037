export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const duration = (milliseconds: number): string =>
  `${milliseconds.toFixed(milliseconds < 1 ? 2 : milliseconds < 10 ? 1 : 0)} ms`;

export function sizeOf(text: string): string {
  const { size } = new Blob([text]);
  return size < 1000 ? counted(size, "byte") : `${(size / 1000).toFixed(1)} kB`;
}
