import { addressId, closeInAddress, openInAddress } from "../kit/address";

export const openItemId = (): number | undefined => addressId("item");
export const openItem = (id: number): void => openInAddress("item", id);
export const closeItem = (): void => closeInAddress("item");
