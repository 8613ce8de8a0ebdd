export { NotFoundScreen as default } from "@/ui/shell/not-found-screen";
