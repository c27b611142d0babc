/*
 * Preloaded into each server of a fault test, so that PageCache.java can simulate a power cut.
 *
 * Every fsync, fdatasync or synchronous write of a file updates a copy of it, $SYNCED_DIR/<device>-<inode>, which therefore
 * holds what a disk would be sure to have. If $SYNCED_DIR/crash-point reads "PAGES TEXT", the process is killed as it
 * begins to sync at least PAGES dirty pages of a file whose name contains TEXT.
 *
 * This library does not intercept msync or syncfs, which the servers do not use.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

enum { PAGE = 4096 };

/* Without this lock, the slower of two syncs of one file could put an older page back in the copy. */
static pthread_mutex_t copying = PTHREAD_MUTEX_INITIALIZER;

/* A sync that went unrecorded would later be undone, so a failure ends the process. */
static long must(long result, const char *action) {
    if (result < 0) {
        fprintf(stderr, "record_syncs: cannot %s: %s\n", action, strerror(errno));
        abort();
    }
    return result;
}

static int open_copy(const struct stat *file) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%ju-%ju", getenv("SYNCED_DIR"), (uintmax_t)file->st_dev, (uintmax_t)file->st_ino);
    return must(open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600), "open a copy");
}

/* Counts the pages in which a file differs from its copy. With write_back, it also brings the copy up to date. */
static int dirty_pages(int file, int copy, bool write_back) {
    char cached[PAGE], synced[PAGE];
    int dirty = 0;
    off_t offset = 0;
    for (long length = PAGE; length == PAGE; offset += length) {
        length = must(pread(file, cached, PAGE, offset), "read a file");
        memset(synced, 0, PAGE);
        must(pread(copy, synced, PAGE, offset), "read a copy");
        if (memcmp(cached, synced, length) != 0) {
            dirty++;
            if (write_back) {
                must(syscall(SYS_pwrite64, copy, cached, length, offset) == length ? 0 : -1, "write a copy");
            }
        }
    }
    if (write_back) {
        must(syscall(SYS_ftruncate, copy, offset), "set the length of a copy");
    }
    return dirty;
}

static bool is_crash_point(const char *link, int file, int copy) {
    char path[PATH_MAX], text[64];
    int pages;
    snprintf(path, sizeof path, "%s/crash-point", getenv("SYNCED_DIR"));
    FILE *setting = fopen(path, "re");
    if (setting == NULL) {
        return false;
    }
    bool set = fscanf(setting, "%d %63s", &pages, text) == 2;
    fclose(setting);
    path[must(readlink(link, path, sizeof path - 1), "name a file")] = '\0';
    return set && strstr(strrchr(path, '/'), text) != NULL && dirty_pages(file, copy, false) >= pages;
}

static void record_sync(int fd) {
    struct stat status;
    if (fstat(fd, &status) != 0 || !S_ISREG(status.st_mode)) {
        return;
    }
    /* The caller's descriptor may be open only for writing. */
    char link[32];
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    pthread_mutex_lock(&copying);
    int file = must(open(link, O_RDONLY | O_CLOEXEC), "reopen a file");
    int copy = open_copy(&status);
    if (is_crash_point(link, file, copy)) {
        raise(SIGKILL);
    }
    dirty_pages(file, copy, true);
    close(copy);
    close(file);
    pthread_mutex_unlock(&copying);
}

int fsync(int fd) {
    record_sync(fd);
    return syscall(SYS_fsync, fd);
}

int fdatasync(int fd) {
    record_sync(fd);
    return syscall(SYS_fdatasync, fd);
}

/* O_SYNC includes the bit of O_DSYNC. */
static ssize_t record_if_synchronous(int fd, ssize_t written) {
    int flags = written > 0 ? fcntl(fd, F_GETFL) : 0;
    if (flags > 0 && (flags & O_DSYNC)) {
        record_sync(fd);
    }
    return written;
}

ssize_t write(int fd, const void *bytes, size_t length) {
    return record_if_synchronous(fd, syscall(SYS_write, fd, bytes, length));
}

ssize_t writev(int fd, const struct iovec *parts, int count) {
    return record_if_synchronous(fd, syscall(SYS_writev, fd, parts, count));
}

ssize_t pwrite64(int fd, const void *bytes, size_t length, off64_t offset) {
    return record_if_synchronous(fd, syscall(SYS_pwrite64, fd, bytes, length, offset));
}

ssize_t pwrite(int fd, const void *bytes, size_t length, off_t offset) {
    return pwrite64(fd, bytes, length, offset);
}

/* Like a rename or an unlink, a truncation is durable at once: the bytes that it removed never come back. */
int ftruncate64(int fd, off64_t length) {
    struct stat status;
    pthread_mutex_lock(&copying);
    int result = syscall(SYS_ftruncate, fd, length);
    if (result == 0 && fstat(fd, &status) == 0 && S_ISREG(status.st_mode)) {
        int copy = open_copy(&status);
        if (lseek(copy, 0, SEEK_END) > length) {
            must(syscall(SYS_ftruncate, copy, length), "truncate a copy");
        }
        close(copy);
    }
    pthread_mutex_unlock(&copying);
    return result;
}

int ftruncate(int fd, off_t length) {
    return ftruncate64(fd, length);
}
