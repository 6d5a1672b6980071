// The page loads this module too, so it imports nothing.

export const BUILT_IN_LISTS = ['english', 'lorem'] as const;

/** Whether content's options ask for a word list or a template of the operator's, be there one of that name or not. */
export function namesAsset({ dictionary, template }: { dictionary?: unknown; template?: unknown }): boolean {
  return template !== undefined || !BUILT_IN_LISTS.some((name) => name === (dictionary ?? name));
}
