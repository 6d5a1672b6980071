const TYPING_MS = 300;

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** Makes an element. Strings among its children become text, so nothing from the server is ever read as HTML. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Calls `work` now and then every so often, but never twice at once, and not while the page is hidden. */
export function repeat(everyMs: number, work: () => Promise<void>): void {
  const run = async (): Promise<void> => {
    if (!document.hidden) await work();
    setTimeout(() => void run(), everyMs);
  };
  void run();
}

/** Runs `work` once the calls have paused for a moment. */
export function afterTyping(work: () => unknown): { call: () => void; cancel: () => void } {
  let timer: number | undefined;
  const cancel = (): void => clearTimeout(timer);
  return { call: () => (cancel(), void (timer = window.setTimeout(work, TYPING_MS))), cancel };
}
