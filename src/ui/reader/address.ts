import { closeInUrl, idInUrl, openInUrl } from "../kit/address";

export const idOfOpenItem = (): number | undefined => idInUrl("item");
export const openItem = (id: number): void => openInUrl("item", id);
export const closeItem = (): void => closeInUrl("item");
