import type { Metadata } from "next";

export { MappingsScreen as default } from "@/ui/mappings/mappings-screen";

export const metadata: Metadata = { title: "Mappings" };
