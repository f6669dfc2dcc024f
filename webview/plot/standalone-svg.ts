const NAMESPACE = 'http://www.w3.org/2000/svg';
const MARGIN = 8;
const PAINT = [
  'fill',
  'fill-opacity',
  'stroke',
  'stroke-opacity',
  'stroke-width',
  'stroke-dasharray',
  'stroke-linejoin',
];
const LETTERING = ['font-size', 'text-anchor'];

/** Plots as one file, stacked, in the colours for paper, with every style written out so that any program can draw it. */
export function standaloneSvg(plots: readonly SVGSVGElement[]): string {
  const root = document.createElementNS(NAMESPACE, 'svg');
  const paper = root.appendChild(document.createElementNS(NAMESPACE, 'rect'));
  let [width, height] = [0, MARGIN];
  for (const plot of plots) {
    const group = root.appendChild(document.createElementNS(NAMESPACE, 'g'));
    group.append(...plot.cloneNode(true).childNodes);
    setAttributes(group, { transform: `translate(${MARGIN} ${height})` });
    width = Math.max(width, plot.width.baseVal.value + 2 * MARGIN);
    height += plot.height.baseVal.value + MARGIN;
  }
  for (const element of root.querySelectorAll('.transient')) element.remove();

  // Styles are only computed for elements of the document.
  root.classList.add('plot', 'paper');
  document.body.append(root);
  for (const element of root.querySelectorAll('path, text')) {
    const style = getComputedStyle(element);
    for (const name of element.localName === 'text' ? ['fill', ...LETTERING] : PAINT) {
      element.setAttribute(name, style.getPropertyValue(name).replaceAll('px', ''));
    }
  }
  root.remove();

  for (const element of [root, ...root.querySelectorAll('*')]) {
    for (const name of element.getAttributeNames()) {
      if (/^(class|role|tabindex|aria-.*|data-.*)$/.test(name)) element.removeAttribute(name);
    }
    for (const child of [...element.childNodes]) if (child.nodeType === Node.COMMENT_NODE) child.remove();
  }
  setAttributes(paper, { width, height, fill: 'white' });
  setAttributes(root, {
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    'font-family': 'Helvetica, Arial, sans-serif',
  });
  return new XMLSerializer().serializeToString(root);
}

function setAttributes(element: Element, attributes: Record<string, string | number>): void {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
}
