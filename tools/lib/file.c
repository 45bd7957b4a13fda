// SPDX-License-Identifier: LGPL-2.1-or-later
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "text.h"

#define BACKUPS_MAX 10000

static int read_all(int fd, struct nfcfe_buf *content, struct nfcfe_error *error)
{
	uint8_t chunk[4096];
	ssize_t len;
	int ret;

	do {
		len = TEMP_FAILURE_RETRY(read(fd, chunk, sizeof(chunk)));
		ret = len < 0 ? -errno : 0;
		nfcfe_buf_add(content, chunk, MAX(len, 0));
	} while (len > 0 && content->len <= NFCFE_FILE_MAX && !content->failed);
	explicit_bzero(chunk, sizeof(chunk));

	if (content->len > NFCFE_FILE_MAX)
		return nfcfe_invalid(error, 0, "larger than the limit of 1 MiB");
	return ret ?: nfcfe_buf_status(content);
}

int nfcfe_file_read(const char *path, struct nfcfe_buf *content, struct nfcfe_error *error)
{
	bool is_stdin = !strcmp(path, "-");
	int fd = is_stdin ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
	int ret = fd < 0 ? -errno : read_all(fd, content, error);

	if (fd >= 0 && !is_stdin)
		close(fd);
	if (ret && content->len <= NFCFE_FILE_MAX)
		nfcfe_invalid(error, 0, "%s", strerror(-ret));
	return ret;
}

static int write_and_close(int fd, const uint8_t *data, size_t len)
{
	int ret = 0;

	while (len && !ret) {
		ssize_t done = TEMP_FAILURE_RETRY(write(fd, data, len));

		if (done < 0) {
			ret = -errno;
		} else {
			data += done;
			len -= done;
		}
	}
	/* Pipes and terminals have nothing to sync. */
	if (!ret && fsync(fd) && errno != EINVAL)
		ret = -errno;
	if (close(fd) && !ret)
		ret = -errno;
	return ret;
}

static int move_into_place(const char *from, const char *to, bool replace)
{
	if (replace)
		return rename(from, to) ? -errno : 0;
	if (!renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE))
		return 0;
	/* Some file systems, NFS among them, lack RENAME_NOREPLACE. */
	if (errno != EINVAL || link(from, to))
		return -errno;
	unlink(from);
	return 0;
}

static int write_beside(const char *path, const void *data, size_t len, bool replace)
{
	char *temporary;
	int fd, ret;

	if (asprintf(&temporary, "%s.XXXXXX", path) < 0)
		return -ENOMEM;

	fd = mkostemp(temporary, O_CLOEXEC);
	if (fd < 0) {
		ret = -errno;
	} else {
		ret = write_and_close(fd, data, len) ?: move_into_place(temporary, path, replace);
		if (ret)
			unlink(temporary);
	}
	free(temporary);
	return ret;
}

int nfcfe_file_write(const char *path, const void *data, size_t len, bool replace)
{
	struct stat st;
	char *target;
	int fd, ret;

	/* A device or a pipe is written to; a rename would destroy it. */
	if (!stat(path, &st) && !S_ISREG(st.st_mode)) {
		fd = open(path, O_WRONLY | O_CLOEXEC);
		return fd < 0 ? -errno : write_and_close(fd, data, len);
	}

	target = realpath(path, NULL);
	ret = write_beside(target ?: path, data, len, replace);
	free(target);
	return ret;
}

static bool holds(const char *path, const struct nfcfe_buf *content)
{
	struct nfcfe_error error;
	struct nfcfe_buf old = {};
	bool same = !nfcfe_file_read(path, &old, &error) && old.len == content->len &&
		    !memcmp(nfcfe_buf_text(&old), nfcfe_buf_text(content), old.len);

	nfcfe_buf_free(&old);
	return same;
}

/*
 * A hard link leaves the old file under its own name until the new one is complete. Where there are
 * no links, as on FAT, the file is renamed instead.
 */
static int keep_as(const char *path, const char *backup)
{
	if (!link(path, backup))
		return 0;
	return errno == EEXIST ? -EEXIST : move_into_place(path, backup, false);
}

int nfcfe_file_back_up(const char *path, const struct nfcfe_buf *content, struct nfcfe_buf *backup)
{
	int ret = -EEXIST;
	struct stat st;
	char *target;

	if (stat(path, &st) || !S_ISREG(st.st_mode) || !st.st_size ||
	    (content && holds(path, content)))
		return 0;

	/* What gets replaced is the file that a symbolic link leads to. */
	target = !lstat(path, &st) && S_ISLNK(st.st_mode) ? realpath(path, NULL) : strdup(path);
	if (!target)
		return -errno;
	for (int i = 1; ret == -EEXIST && i <= BACKUPS_MAX; i++) {
		nfcfe_buf_free(backup);
		nfcfe_buf_printf(backup, "%s.bak%.0d", target, i > 1 ? i : 0);
		ret = nfcfe_buf_status(backup) ?: keep_as(target, nfcfe_buf_text(backup));
	}
	free(target);
	return ret;
}
