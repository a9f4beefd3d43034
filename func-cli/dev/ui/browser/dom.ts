export type Child = Node | string | false | undefined;
type Attributes = Record<string, string | number | boolean | undefined>;

/** Strings become text nodes, so nothing that a payload holds is ever parsed as markup. */
export function html(tag: string, attributes: Attributes = {}, ...children: Child[]): HTMLElement {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes = {}, ...children: Child[]): SVGElement {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function filled<T extends Element>(element: T, attributes: Attributes, children: Child[]): T {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) element.setAttribute(name, value === true ? "" : `${value}`);
  }
  element.append(...children.filter((child) => child !== false && child !== undefined));
  return element;
}

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no #${id}.`);
  return element as T;
}

/** The value of a `data-` attribute on the event's target or the nearest element round it. */
export function dataAt(event: Event, name: string): string | undefined {
  return (event.target as Element).closest(`[data-${name}]`)?.getAttribute(`data-${name}`) ?? undefined;
}

/**
 * Gives `parent` these children by changing the ones it has, so that focus, selection and scrolling
 * survive a live update. Children are paired by `data-key`, or else by their order.
 */
export function patch(parent: Element, children: Child[]): void {
  const wanted = keyed(
    children.flatMap((child) => (typeof child === "string" ? new Text(child) : child || [])),
  );
  const present = keyed([...parent.childNodes]);
  for (const [key, node] of present) if (!wanted.has(key)) parent.removeChild(node);
  let next: Node | null = parent.firstChild;
  for (const [key, node] of wanted) {
    const old = present.get(key);
    if (old) update(old, node);
    if (old && old === next) next = old.nextSibling;
    else parent.insertBefore(old ?? node, next);
  }
}

function keyed(nodes: Node[]): Map<string, Node> {
  let place = 0;
  const keyOf = (node: Node): string =>
    node instanceof Element && node.hasAttribute("data-key")
      ? `=${node.getAttribute("data-key")}`
      : `${place++}`;
  return new Map(nodes.map((node) => [`${node.nodeName} ${keyOf(node)}`, node]));
}

function update(old: Node, wanted: Node): void {
  if (old.isEqualNode(wanted)) return;
  if (!(old instanceof Element && wanted instanceof Element)) {
    old.nodeValue = wanted.nodeValue;
    return;
  }
  for (const name of old.getAttributeNames()) if (!wanted.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of wanted.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  patch(old, [...wanted.childNodes]);
}
