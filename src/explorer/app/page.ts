import type { Settings } from "../settings.ts";

export const root = document.getElementById("root") as HTMLElement;

export const settings: Settings = JSON.parse(root.dataset.settings as string);

/** The path at which the explorer's plugin is mounted, as the browser sees it. */
export const base: string = new URL(settings.up, location.href).pathname.slice(0, -1);

export const apiRoot: string = base + settings.prefix || "/";
