// The form fields with which a kind and its options are chosen.
import type { Schemas } from '../api/schemas.js';
import { element } from './dom.js';
import { isTable, isText } from './preview.js';

type Kind = Schemas['Kind'];

/** A kind goes into the first group that takes it. */
const GROUPS: [string, (kind: Kind) => boolean][] = [
  ['Raw bytes', ({ mediaType }) => mediaType === 'application/octet-stream'],
  ['Pictures', ({ mediaType }) => mediaType.startsWith('image/')],
  ['Video and sound', ({ mediaType }) => /^(audio|video)\//.test(mediaType)],
  ['Tables and records', isTable],
  ['Documents', ({ mediaType }) => /officedocument|pdf|html|^message\//.test(mediaType)],
  ['Text', isText],
  ['Archives', () => true],
];

export function kindGroups(kinds: Kind[]): HTMLElement[] {
  return GROUPS.map((group) => {
    const members = kinds.filter((kind) => GROUPS.find(([, takes]) => takes(kind)) === group);
    return element(
      'optgroup',
      { label: group[0] },
      ...members.map(({ name }) => element('option', {}, name)),
    );
  });
}

/** `lineLength` as "Line length". */
function labelOf(name: string): string {
  return (
    name.charAt(0).toUpperCase() + name.slice(1).replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)
  );
}

function exampleButtons(
  input: HTMLInputElement | HTMLSelectElement,
  examples: Record<string, string>,
): HTMLElement {
  const buttons = Object.entries(examples).map(([title, value]) => {
    const button = element('button', { type: 'button', title: value }, `Example: ${title}`);
    button.addEventListener('click', () => {
      input.value = value;
      input.dispatchEvent(new Event('input', { bubbles: true }));
    });
    return button;
  });
  return element('div', { className: 'buttons' }, ...buttons);
}

/** A field whose value is empty for as long as the option has the server's default. */
export function optionField({
  name,
  type,
  description,
  choices,
  examples,
  default: fallback,
}: Schemas['Option']): HTMLElement {
  const values = type === 'boolean' ? [...(fallback === undefined ? [''] : []), 'false', 'true'] : choices;
  // The page offers the card first.
  const offered = name === 'picture' ? 'card' : String(fallback ?? '');
  const choice = (value: string): HTMLElement =>
    element(
      'option',
      {
        value: value === String(fallback) && value === offered ? '' : value,
        defaultSelected: value === offered,
      },
      value || 'as usual',
    );
  const example = type === 'date' ? 'such as 2024-05-17' : 'optional';
  const input = values
    ? element('select', { name }, ...values.map(choice))
    : element('input', {
        name,
        placeholder: fallback === undefined ? example : `${fallback} by default`,
        spellcheck: false,
      });
  const hint = element('small', { id: `about-${name}` }, description);
  input.setAttribute('aria-describedby', hint.id);
  const field = element('div', {}, element('label', {}, labelOf(name), input), hint);
  if (examples) {
    field.className = 'wide';
    field.append(exampleButtons(input, examples));
  }
  return field;
}
