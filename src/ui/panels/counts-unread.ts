import type { Display } from "@/server/api/types";

/** Only these show which items are read. A count on a chart would be one that nothing in it explains. */
export const hasUnreadCount = ({ plugin }: Display): boolean => plugin === "list" || plugin === "cards";
