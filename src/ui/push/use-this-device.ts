import { useMutation, useQuery } from "@tanstack/react-query";
import type { Display } from "@/server/api/types";
import { queryClient } from "../api/client";
import { refreshLists, useDisplays } from "../api/lists";
import { type Enabling, enableDevice } from "./enable-device";
import { type Obstacle, pushObstacle } from "./obstacle";
import { isThisDevice, recallDevice } from "./this-device";
import { readSupport, usePushSupport } from "./use-push-support";

export type ThisDeviceState = {
  /** The display that this browser is. */
  display: Display | undefined;
  obstacle: Obstacle | undefined;
  error: unknown;
  enabling: boolean;
  enable(): void;
};

export function useThisDevice(): ThisDeviceState {
  const support = usePushSupport();
  const remembered = useQuery({ queryKey: ["push", "device"], queryFn: recallDevice }).data;
  const attempt = useMutation({
    mutationFn: async (): Promise<Enabling> => (pushObstacle(readSupport()) ? {} : enableDevice()),
    onSettled: () => Promise.all([queryClient.invalidateQueries({ queryKey: ["push"] }), refreshLists(["displays"])]),
  });
  return {
    display: useDisplays().data?.find((display) => isThisDevice(display, remembered)),
    obstacle: support && pushObstacle(support, attempt.data?.failure),
    error: attempt.error,
    enabling: attempt.isPending,
    enable: () => attempt.mutate(),
  };
}
