import type { Metadata } from "next";

export { SearchScreen as default } from "@/ui/search/search-screen";

export const metadata: Metadata = { title: "Search" };
