// Makes an element hold new HTML while changing as little as it can, so that the focus, the
// scrolling and whatever is half typed stay.

function patchAttributes(old, next) {
  for (const { name } of [...old.attributes]) {
    if (!next.hasAttribute(name) && name !== "open") set(old, name, null);
  }
  for (const { name, value } of next.attributes) {
    if (old.getAttribute(name) !== value) set(old, name, value);
  }
}

function set(element, name, value) {
  if (value === null) element.removeAttribute(name);
  else element.setAttribute(name, value);
  // Once a user has touched a control, these attributes no longer reach it.
  if (name === "checked" || name === "selected") element[name] = value !== null;
  if (name === "value" && element.tagName === "INPUT") element.value = value ?? "";
}

function isSame(old, next) {
  const same = (name) => old.getAttribute?.(name) === next.getAttribute?.(name);
  const isControl = /INPUT|SELECT|FORM/.test(old.nodeName);
  return old.nodeName === next.nodeName && same("id") && (!isControl || same("data-does"));
}

function patchChildren(parent, from) {
  let old = parent.firstChild;
  for (const next of [...from.childNodes]) {
    if (!old) {
      parent.append(next);
      continue;
    }
    const following = old.nextSibling;
    if (!isSame(old, next)) old.replaceWith(next);
    else if (old.nodeType !== Node.ELEMENT_NODE) old.data === next.data || (old.data = next.data);
    else if (!old.isEqualNode(next)) {
      patchAttributes(old, next);
      patchChildren(old, next);
    }
    old = following;
  }
  while (old) {
    const following = old.nextSibling;
    old.remove();
    old = following;
  }
}

export function patch(element, html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  const focused = document.activeElement;
  patchChildren(element, template.content);
  if (!focused.isConnected) document.getElementById(focused.id)?.focus();
  element.dispatchEvent(new Event("patched"));
}
