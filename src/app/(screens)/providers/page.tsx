import type { Metadata } from "next";

export { ProvidersScreen as default } from "@/ui/screens/providers/providers-screen";

export const metadata: Metadata = { title: "Providers" };
