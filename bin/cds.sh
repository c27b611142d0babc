# shellcheck shell=sh disable=SC2034,SC3067
# Class-data sharing (AppCDS): the JVM maps an archive of parsed and verified classes instead of loading them from jars.
# Sourced by bin/almagest, which sets java, java_banner and jar. The build lists the classes, in lib/KIND.classlist.
#
# There is an archive of each kind, client and server, for each JDK and build. It is only a cache: a command that finds
# none runs without it, and has it written in the background. SC3067 is about test -O, which every sh in use has.

archives_kept=2
lib=${jar%/*}/lib
installed_archives=${jar%/*}/cds

# BusyBox may lack cksum and nice.
checksum='cksum'
command -v cksum >/dev/null || checksum='md5sum'
nice='nice'
command -v nice >/dev/null || nice=''

# Sets archive_name for the kind $1. The JVM refuses an archive if a jar's path, size or time has changed, so those are in
# the key. So are the contents of our own jars, since a reproducible build gives them all one time.
name_archive() {
  set -- "$1" "$(command -v "$java")" "$jar" "$lib"/*.jar
  key=$({
    shift
    echo "$java_banner $jar"
    stat -L -c '%s %Y' "$@" || stat -L -f '%z %m' "$@"
    cat "$jar" "$lib"/almagest-*.jar
  } 2>/dev/null | $checksum 2>/dev/null) || return
  archive_name=$1-${key%% *}.jsa
}

# Writes the archive of the kind $1 in the directory $2, from the JDK's own list of classes and ours, and deletes the
# oldest. The working directory $3 is also a lock. A failed run leaves it behind, which holds off retries for ten minutes.
dump_archive() {
  work=$3
  find "$2" -name '*.work' -prune -mmin +10 -exec rm -rf {} +
  mkdir "$work" || return
  if [ ! -f "$2/$archive_name" ]; then
    (
      unset JAVA_TOOL_OPTIONS JDK_JAVA_OPTIONS _JAVA_OPTIONS
      exec $nice "$java" -Xshare:dump -XX:+UseG1GC -XX:ErrorFile="$work/crash" -XX:ExtraSharedClassListFile="$lib/$1.classlist" \
        -XX:SharedArchiveFile="$work/archive" -cp "$jar"
    ) >"$work/log" 2>&1 && sync "$work/archive" && mv -f "$work/archive" "$2/$archive_name" || return
  fi
  rm -rf "$work"
  # shellcheck disable=SC2012 # the names are ours, and have no spaces
  (cd "$2" && ls -t "$1"-*.jsa | tail -n +$((archives_kept + 1)) | xargs rm -f)
}

# Writes the archives that are missing beside the jar, for every user of the installation.
install_archives() {
  mkdir -p "$installed_archives"
  for kind in client server; do
    name_archive $kind
    dump_archive $kind "$installed_archives" "$installed_archives/$kind.$$.work" || {
      echo "almagest: could not write $installed_archives/$archive_name" >&2
      if [ -f "$work/log" ]; then tail -n 5 "$work/log" >&2; fi
      return 1
    }
  done
}

# Sets archive to the path of the archive of the kind $1. If there is none yet, starts writing it, and sets nothing.
find_archive() {
  name_archive "$1" || return 0
  if [ -r "$installed_archives/$archive_name" ]; then
    archive=$installed_archives/$archive_name
    return
  fi
  [ -f "$lib/$1.classlist" ] || return 0

  if [ -O "${jar%/*}" ] && [ -w "${jar%/*}" ]; then
    directory=$installed_archives
  else
    # An archive is code, so it is never taken from another user's directory, nor put there, as under sudo.
    cache=${XDG_CACHE_HOME:-${HOME:-}}
    [ -O "$cache" ] || return 0
    directory=${XDG_CACHE_HOME:-$cache/.cache}/almagest
    [ -O "$directory" ] || [ ! -e "$directory" ] || return 0
    if [ -r "$directory/$archive_name" ]; then
      archive=$directory/$archive_name
      return
    fi
  fi

  # Twice forked and with none of our streams, so that neither the JVM nor a reader of its output waits for it.
  (
    trap '' HUP
    umask 022
    mkdir -p "$directory" && dump_archive "$1" "$directory" "$directory/$archive_name.work" &
  ) </dev/null >/dev/null 2>&1 3>&- 4>&- 5>&- 6>&- 7>&- 8>&- 9>&-
}
