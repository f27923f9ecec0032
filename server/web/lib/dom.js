// Building the page. Text only ever enters it as text nodes, so no name can become markup.

/** @typedef {(event: any) => unknown} Listener */
/** @typedef {Record<string, string | number | boolean | null | undefined | Listener>} Attributes */

/** The listeners that an element may be given among its attributes. */
const LISTENERS = ["onclick", "oninput", "onpointermove", "onsubmit", "onclose"];

/**
 * @param {Element} element
 * @param {string} name
 * @param {string} value
 */
function setAttribute(element, name, value) {
  // The Content-Security-Policy allows styles only through the object model.
  if (name === "style" && element instanceof HTMLElement) element.style.cssText = value;
  else element.setAttribute(name, value);
}

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes those that are false or null are left out
 * @param {Content} content
 */
function fill(element, attributes, content) {
  for (const [name, value] of Object.entries(attributes)) {
    if (LISTENERS.includes(name)) Reflect.set(element, name, value);
    else if (value !== false && value != null)
      setAttribute(element, name, value === true ? "" : `${value}`);
  }
  element.append(...nodes(content));
  return element;
}

/**
 * @param {Content} content
 * @returns {Node[]}
 */
function nodes(content) {
  if (Array.isArray(content)) return content.flatMap(nodes);
  if (content instanceof Node) return [content];
  return content === false || content == null ? [] : [new Text(String(content))];
}

/**
 * An HTML element.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} [attributes]
 * @param {...Content} content
 */
export function h(tag, attributes = {}, ...content) {
  return fill(document.createElement(tag), attributes, content);
}

/**
 * An SVG element.
 * @param {string} tag
 * @param {Attributes} [attributes]
 * @param {...Content} content
 */
export function svg(tag, attributes = {}, ...content) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, content);
}

/**
 * @param {Element} old
 * @param {Element} fresh
 */
function update(old, fresh) {
  for (const name of old.getAttributeNames()) {
    // What the reader has unfolded stays open.
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) setAttribute(old, name, value);
  }
  for (const name of LISTENERS) Reflect.set(old, name, Reflect.get(fresh, name));
  patch(old, [...fresh.childNodes]);
}

/**
 * Makes `parent` hold `content`, changing as little as it can, so that the reader keeps the focus,
 * a selection and what is typed. Elements with different `data-key`s never stand for each other.
 * @param {Element} parent
 * @param {Content} content
 */
export function patch(parent, content) {
  const olds = [...parent.childNodes];
  const news = nodes(content);
  news.forEach((fresh, i) => {
    const old = olds[i];
    if (!old) {
      parent.append(fresh);
    } else if (
      old instanceof Element &&
      fresh instanceof Element &&
      old.tagName === fresh.tagName &&
      old.getAttribute("data-key") === fresh.getAttribute("data-key")
    ) {
      update(old, fresh);
    } else if (!old.isEqualNode(fresh)) {
      old.replaceWith(fresh);
    }
  });
  olds.slice(news.length).forEach((old) => old.remove());
}

/** @param {string} title */
export function setTitle(title) {
  document.title = `${title} · Curio`;
}
