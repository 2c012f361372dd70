import { element, setChildren, type Child } from './dom.js';

const gap = 12;
let box: HTMLElement | undefined;

/** The page's one tooltip, beside a point of the window. The first line is its title. */
export function showTooltip(at: { clientX: number; clientY: number }, ...lines: Child[]): void {
  box ??= document.body.appendChild(element('div', { class: 'tooltip', role: 'tooltip' }));
  setChildren(box, ...lines.map((line) => line && element('div', {}, line)));
  box.hidden = false;
  const place = (point: number, size: number, room: number): string =>
    `${Math.max(0, point + gap + size > room ? point - gap - size : point + gap)}px`;
  box.style.left = place(at.clientX, box.offsetWidth, innerWidth);
  box.style.top = place(at.clientY, box.offsetHeight, innerHeight);
}

export function hideTooltip(): void {
  if (box) box.hidden = true;
}

/** Shows the lines while the element has the pointer or the keyboard's focus. */
export function withTooltip<Target extends HTMLElement | SVGElement>(target: Target, lines: () => Child[]): Target {
  target.addEventListener('pointermove', (event) => showTooltip(event as PointerEvent, ...lines()));
  target.addEventListener('focus', () => {
    const { left, bottom } = target.getBoundingClientRect();
    if (target.matches(':focus-visible')) showTooltip({ clientX: left, clientY: bottom }, ...lines());
  });
  target.addEventListener('pointerleave', hideTooltip);
  target.addEventListener('blur', hideTooltip);
  return target;
}
