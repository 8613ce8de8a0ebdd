import type { Metadata } from "next";

export { TrashScreen as default } from "@/ui/trash/trash-screen";

export const metadata: Metadata = { title: "Trash" };
