/** Strings become text nodes, so nothing from a script is ever read as markup. */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}
export function section(id, title, hint, ...children) {
  const heading = element("h2", {}, title, element("small", {}, hint));
  return element("section", { id }, heading, ...children);
}
export function embeddedData() {
  return JSON.parse(document.getElementById("data")?.textContent ?? "null");
}
/** Nothing, if there are no messages. */
export function messageSection(id, title, messages) {
  const items = messages.map((message) => element("li", {}, message.replace("warning: ", "")));
  return items.length > 0 ? [section(id, title, "", element("ul", {}, ...items))] : [];
}
