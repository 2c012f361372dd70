export type Attributes = Record<string, string | number | boolean | undefined>;
export type Child = Node | string | false | undefined;

/** Strings become text nodes, so the user's names cannot become markup. Set styles through `.style`. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

export function setChildren(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

/** `label` names a button whose text is a symbol. */
export function button(text: string, action: () => void, label?: string): HTMLButtonElement {
  const made = element('button', { type: 'button', 'aria-label': label, title: label }, text);
  made.addEventListener('click', action);
  return made;
}

/** A labelled drop-down list. */
export function choice(
  label: string,
  options: { value: string; text: string }[],
  chosen: string,
  choose: (value: string) => void,
): HTMLSelectElement {
  const list = element('select', { 'aria-label': label, title: label });
  list.append(...options.map(({ value, text }) => element('option', { value }, text)));
  list.value = chosen;
  list.addEventListener('change', () => choose(list.value));
  return list;
}

/** Makes a bar, node or row work like a button, by mouse and by keyboard. */
export function activatable<Target extends HTMLElement | SVGElement>(
  target: Target,
  label: string,
  action: () => void,
): Target {
  fill(target, { role: 'button', tabindex: 0, 'aria-label': label }, []);
  target.addEventListener('click', action);
  target.addEventListener('keydown', (event) => {
    if (!['Enter', ' '].includes((event as KeyboardEvent).key) || event.target !== target) return;
    event.preventDefault();
    action();
  });
  return target;
}

function fill<Target extends Element>(target: Target, attributes: Attributes, children: Child[]): Target {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === undefined || (value === false && !name.startsWith('aria-'))) continue;
    target.setAttribute(name, String(value));
  }
  for (const child of children) if (child !== false && child !== undefined) target.append(child);
  return target;
}
