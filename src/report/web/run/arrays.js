// Reads the arrays of numbers that the program wrote into the page as base64.

function decodeArray(element) {
  const text = atob(element.textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; ++i) bytes[i] = text.charCodeAt(i);
  return new globalThis[element.dataset.type](bytes.buffer);
}

const ARRAYS = Object.fromEntries(
  [...document.querySelectorAll("script[data-name]")].map((element) => [element.dataset.name, decodeArray(element)]),
);

/** An array as a list of rows of `width` numbers, or null if the page does not have it. */
function rowsOf(name, width) {
  const values = ARRAYS[name];
  if (!values) return null;
  return Array.from({ length: values.length / width }, (_, i) => [...values.subarray(i * width, (i + 1) * width)]);
}
