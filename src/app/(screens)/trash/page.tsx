import type { Metadata } from "next";

export { TrashScreen as default } from "@/ui/screens/trash-screen";

export const metadata: Metadata = { title: "Trash" };
