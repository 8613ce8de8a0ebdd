/** Sanitised HTML with a link in place of each remote picture. A template's content loads nothing. */
export function withoutPictures(html: string): string {
  const template = Object.assign(document.createElement("template"), { innerHTML: html });
  for (const video of template.content.querySelectorAll("[poster]")) video.removeAttribute("poster");
  for (const picture of template.content.querySelectorAll<HTMLImageElement>('img[src^="http"]')) {
    const textContent = picture.alt ? `[Picture: ${picture.alt}]` : "[Picture]";
    const link = { textContent, href: picture.src, target: "_blank", rel: "noopener noreferrer" };
    picture.replaceWith(picture.closest("a") ? textContent : Object.assign(document.createElement("a"), link));
  }
  return template.innerHTML;
}
