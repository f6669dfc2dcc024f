import type { SectionId } from '../state/preferences';

const outOfView = new WeakSet<Element>();
let observer: IntersectionObserver | undefined;

export function isOutOfView(id: SectionId): boolean {
  const element = document.getElementById(id);
  return element !== null && outOfView.has(element);
}

/** Calls `redraw` whenever a section scrolls into view. */
export function watchSections(redraw: () => void): void {
  observer = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      if (!isIntersecting) outOfView.add(target);
      else if (outOfView.delete(target)) redraw();
    }
  });
}

export const watchSection = (element: Element | undefined): void => element && observer?.observe(element);
