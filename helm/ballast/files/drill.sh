# Fills VOLUME with JOB, holds that for HOLD_SECONDS, and gives the room back: also after a failure, and on SIGTERM.

# Runs a command with the job as its input, in the background, because a shell takes a signal only while it waits.
step() {
  printf %s "$JOB" | "$@" &
  running=$!
  wait $running
}

release() {
  trap '' TERM
  kill $running 2>/dev/null && wait $running
  step ballast fill - --volume "$VOLUME" --remove
  # With 2 there is no record of the job, so it wrote nothing. With 1 a file stays, and another pod would not remove it either.
  case $? in
    0 | 2) exit "$1" ;;
    1) exit 5 ;;
    *) exit 6 ;;
  esac
}

trap 'release 143' TERM
step ballast fill - --volume "$VOLUME" ${QUOTA:+--quota "$QUOTA"} || release $?
echo "Holding for $HOLD_SECONDS seconds."
step sleep "$HOLD_SECONDS"
release 0
