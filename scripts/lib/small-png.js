import UPNG from 'upng-js';

/**
 * The picture in 256 colours, at a fraction of the size. The manual's pictures ship with the extension.
 * @param {Uint8Array} png
 * @returns {Uint8Array}
 */
export function smallPng(png) {
  const image = UPNG.decode(new Uint8Array(png).buffer);
  return new Uint8Array(UPNG.encode(UPNG.toRGBA8(image), image.width, image.height, 256));
}
