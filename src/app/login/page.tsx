import type { Metadata } from "next";

export { LoginScreen as default } from "@/ui/screens/login-screen";

export const metadata: Metadata = { title: "Log in" };
