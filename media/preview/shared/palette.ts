import { slotClasses, type SlotClass } from '../../../language/model/result.js';

const seriesCount = 7;

/** For styles and SVG attributes, which follow the theme by themselves. */
export function slotColour(slotClass: SlotClass): string {
  return `var(--slot-${slotClass})`;
}

/** For tensors, by their place in `Outline.tensors`, and other series. */
export function seriesColour(place: number): string {
  return `var(--series-${place % seriesCount})`;
}

/** The variables of theme.css as values, for a canvas. */
export interface Theme {
  /** In the order of `slotClasses`. */
  slots: string[];
  series: string[];
  background: string;
  foreground: string;
  muted: string;
  grid: string;
  accent: string;
  font: string;
  isDark: boolean;
  isHighContrast: boolean;
}

/** Read it again when the theme changes. */
export function readTheme(): Theme {
  const style = getComputedStyle(document.body);
  const value = (name: string): string => style.getPropertyValue(`--${name}`).trim();
  const has = (name: string): boolean => document.body.classList.contains(`vscode-${name}`);
  return {
    slots: slotClasses.map((slotClass) => value(`slot-${slotClass}`)),
    series: Array.from({ length: seriesCount }, (_, place) => value(`series-${place}`)),
    background: value('background'),
    foreground: value('foreground'),
    muted: value('muted'),
    grid: value('grid'),
    accent: value('accent'),
    font: `11px ${style.fontFamily}`,
    isDark: !has('light') && !has('high-contrast-light'),
    isHighContrast: has('high-contrast') || has('high-contrast-light'),
  };
}
