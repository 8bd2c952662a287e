// Plotly draws a heatmap as a `data:` image. Where a content security policy forbids those, a canvas stands in.

const PNG = "data:image/png;base64,";
let blocked = false;

/** @param {SVGImageElement} image */
async function paint(image) {
  const address = image.href.baseVal;
  const bytes = Uint8Array.from(atob(address.slice(PNG.length)), (letter) => letter.charCodeAt(0));
  const bitmap = await createImageBitmap(new Blob([bytes]));
  if (image.href.baseVal !== address) return;
  const canvas = Object.assign(document.createElement("canvas"), { width: bitmap.width, height: bitmap.height });
  canvas.style.cssText = "display: block; width: 100%; height: 100%; image-rendering: pixelated";
  canvas.getContext("2d")?.drawImage(bitmap, 0, 0);
  const holder = document.createElementNS(image.namespaceURI, "foreignObject");
  for (const name of ["x", "y", "width", "height"]) holder.setAttribute(name, image.getAttribute(name) ?? "0");
  holder.append(canvas);
  image.parentNode?.querySelector("foreignObject")?.remove();
  image.after(holder);
  image.style.visibility = "hidden";
}

export function paintBlockedImages() {
  if (!blocked) return;
  for (const image of document.querySelectorAll("image")) if (image.href.baseVal.startsWith(PNG)) paint(image);
}

document.addEventListener("securitypolicyviolation", ({ effectiveDirective }) => {
  if (blocked || effectiveDirective !== "img-src") return;
  blocked = true;
  paintBlockedImages();
});
