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

/** It leaves a text that has not changed alone, so that a selection in it lasts. */
export function setText(node: Node, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

/** Gives an element these children, and touches only what differs. It is for elements that have no listeners. */
export function patch(parent: Element, children: Node[]): void {
  for (const [i, fresh] of children.entries()) {
    const shown = parent.childNodes[i];
    if (!shown) parent.append(fresh);
    else if (shown.nodeName !== fresh.nodeName) shown.replaceWith(fresh);
    else if (shown instanceof HTMLElement && fresh instanceof HTMLElement) {
      shown.className = fresh.className;
      shown.style.cssText = fresh.style.cssText;
      patch(shown, [...fresh.childNodes]);
    } else setText(shown, fresh.textContent!);
  }
  while (parent.childNodes.length > children.length) parent.lastChild!.remove();
}

/** Runs a button's work unless that is under way. The button is not disabled, because it would lose the focus. */
export async function whileBusy(button: HTMLElement, work: () => Promise<unknown>): Promise<void> {
  if (button.ariaDisabled === 'true') return;
  button.ariaDisabled = button.ariaBusy = 'true';
  await work().finally(() => (button.ariaDisabled = button.ariaBusy = null));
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
