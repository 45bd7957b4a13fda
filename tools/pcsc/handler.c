// SPDX-License-Identifier: GPL-2.0-only
/*
 * The entry points of a pcsc-lite IFD handler. The DEVICENAME nfcfe:all is a PC/SC reader
 * with a slot for each nfcfe reader, and nfcfe:nfc0 is that kernel reader, whatever its driver.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <debuglog.h>
#pragma GCC visibility push(default)
#include <ifdhandler.h>
#pragma GCC visibility pop
#include <reader.h>

#include "slot.h"

#define DEVICE_PREFIX	"nfcfe:"
#define DEVICE_ALL	"all"
/* pcscd has room for no more. */
#define CHANNELS_MAX	16
#define SLOT_OF(lun)	((lun) & 0xffff)
/* Scripts reach an ACR122U that has no card with one of these, depending on its driver. */
#define ESCAPE_OF_LIBCCID	SCARD_CTL_CODE(1)
#define ESCAPE_OF_ACS		SCARD_CTL_CODE(3500)

static struct channel {
	DWORD lun;
	unsigned int siblings;
	struct slot *slot;
} channels[CHANNELS_MAX];
static pthread_mutex_t channels_lock = PTHREAD_MUTEX_INITIALIZER;

/* pcscd makes no call for a channel while it opens or closes that one. */
static struct channel *find_channel(DWORD lun)
{
	struct channel *found = NULL;

	pthread_mutex_lock(&channels_lock);
	for (size_t i = 0; i < ARRAY_SIZE(channels); i++)
		if (channels[i].slot && channels[i].lun == lun)
			found = &channels[i];
	pthread_mutex_unlock(&channels_lock);
	return found;
}

static struct slot *lock_slot(DWORD lun)
{
	struct channel *channel = find_channel(lun);

	if (!channel)
		return NULL;
	pthread_mutex_lock(&channel->slot->lock);
	return channel->slot;
}

static RESPONSECODE unlock_slot(struct slot *slot, RESPONSECODE result)
{
	pthread_mutex_unlock(&slot->lock);
	return result;
}

static RESPONSECODE add_channel(DWORD lun, const char *name, unsigned int siblings)
{
	struct slot *slot = slot_open(name);

	pthread_mutex_lock(&channels_lock);
	for (size_t i = 0; slot && i < ARRAY_SIZE(channels); i++) {
		if (!channels[i].slot) {
			channels[i] = (struct channel){ lun, siblings, slot };
			pthread_mutex_unlock(&channels_lock);
			return IFD_SUCCESS;
		}
	}
	pthread_mutex_unlock(&channels_lock);
	if (slot)
		slot_close(slot);
	return IFD_COMMUNICATION_ERROR;
}

/* Other kernel readers may have a handler of their own, so they are taken only by name. */
static bool is_nfcfe_reader(const struct nfcfe_device *device)
{
	struct nfcfe_reader_info info;
	struct nfcfe_reader *reader;
	int ret;

	if (!device->is_reader || nfcfe_open(device->name, &reader))
		return false;
	ret = nfcfe_get_reader(reader, &info);
	nfcfe_close(reader);
	if (ret == -EPERM)
		Log2(PCSC_LOG_ERROR, "%s: pcscd needs CAP_NET_ADMIN to use it; install nfcfe-pcsc",
		     device->name);
	return !ret;
}

static RESPONSECODE add_nth_reader(DWORD lun)
{
	RESPONSECODE result = IFD_NO_SUCH_DEVICE;
	struct nfcfe_device *devices;
	int count = nfcfe_list_devices(&devices);
	unsigned int ours = 0;

	for (int i = 0; i < count && ours < CHANNELS_MAX; i++)
		if (is_nfcfe_reader(&devices[i]))
			devices[ours++] = devices[i];
	if (SLOT_OF(lun) < ours)
		result = add_channel(lun, devices[SLOT_OF(lun)].name, ours);
	free(devices);
	return result;
}

RESPONSECODE IFDHCreateChannelByName(DWORD Lun, LPSTR DeviceName)
{
	const char *name;

	if (strncmp(DeviceName, DEVICE_PREFIX, strlen(DEVICE_PREFIX)) != 0) {
		Log1(PCSC_LOG_ERROR, "DEVICENAME must be nfcfe:all, or such as nfcfe:nfc0");
		return IFD_NO_SUCH_DEVICE;
	}
	name = DeviceName + strlen(DEVICE_PREFIX);
	return strcmp(name, DEVICE_ALL) ? add_channel(Lun, name, 1) : add_nth_reader(Lun);
}

/* With no DEVICENAME, the CHANNELID is the reader's number. */
RESPONSECODE IFDHCreateChannel(DWORD Lun, DWORD Channel)
{
	char name[16];

	snprintf(name, sizeof(name), "nfc%u", (unsigned int)Channel);
	return add_channel(Lun, name, 1);
}

RESPONSECODE IFDHCloseChannel(DWORD Lun)
{
	struct channel *channel = find_channel(Lun);
	struct slot *slot;

	if (!channel)
		return IFD_NO_SUCH_DEVICE;
	pthread_mutex_lock(&channels_lock);
	slot = channel->slot;
	channel->slot = NULL;
	pthread_mutex_unlock(&channels_lock);
	slot_close(slot);
	return IFD_SUCCESS;
}

static RESPONSECODE wait_for_change(DWORD lun, int timeout_ms)
{
	struct channel *channel = find_channel(lun);

	if (!channel)
		return IFD_NO_SUCH_DEVICE;
	slot_wait(channel->slot, timeout_ms);
	return IFD_SUCCESS;
}

static RESPONSECODE stop_waiting(DWORD lun)
{
	struct channel *channel = find_channel(lun);

	if (!channel)
		return IFD_NO_SUCH_DEVICE;
	slot_interrupt(channel->slot);
	return IFD_SUCCESS;
}

static RESPONSECODE give(PUCHAR value, PDWORD size, const void *data, size_t len)
{
	if (*size < len)
		return IFD_ERROR_INSUFFICIENT_BUFFER;
	memcpy(value, data, len);
	*size = len;
	return IFD_SUCCESS;
}

static RESPONSECODE give_atr(DWORD lun, PUCHAR value, PDWORD size)
{
	struct slot *slot = lock_slot(lun);

	if (!slot)
		return IFD_NO_SUCH_DEVICE;
	return unlock_slot(slot, give(value, size, slot->atr, slot->present ? slot->atr_len : 0));
}

RESPONSECODE IFDHGetCapabilities(DWORD Lun, DWORD Tag, PDWORD Length, PUCHAR Value)
{
	RESPONSECODE (*wait)(DWORD lun, int timeout_ms) = wait_for_change;
	RESPONSECODE (*stop)(DWORD lun) = stop_waiting;
	struct channel *channel = find_channel(Lun);

	if (!channel)
		return IFD_NO_SUCH_DEVICE;

	switch (Tag) {
	case TAG_IFD_ATR:
	case SCARD_ATTR_ATR_STRING:
		return give_atr(Lun, Value, Length);
	case TAG_IFD_SIMULTANEOUS_ACCESS:
		return give(Value, Length, &(uint8_t){ CHANNELS_MAX }, 1);
	case TAG_IFD_SLOTS_NUMBER:
		return give(Value, Length, &(uint8_t){ channel->siblings }, 1);
	case TAG_IFD_THREAD_SAFE:
	case TAG_IFD_SLOT_THREAD_SAFE:
		return give(Value, Length, &(uint8_t){ true }, 1);
	case TAG_IFD_POLLING_THREAD_WITH_TIMEOUT:
		return give(Value, Length, &wait, sizeof(wait));
	case TAG_IFD_STOP_POLLING_THREAD:
		return give(Value, Length, &stop, sizeof(stop));
	case SCARD_ATTR_MAXINPUT:
		return give(Value, Length, &(uint32_t){ NFCFE_EXCHANGE_MAX }, sizeof(uint32_t));
	case SCARD_ATTR_DEVICE_SYSTEM_NAME:
		return give(Value, Length, channel->slot->name, strlen(channel->slot->name) + 1);
	default:
		return IFD_ERROR_TAG;
	}
}

RESPONSECODE IFDHSetCapabilities(DWORD Lun, DWORD Tag, DWORD Length, PUCHAR Value)
{
	return IFD_ERROR_TAG;
}

/* T=0 and T=1 are both accepted, since APDUs are passed on whole either way. */
RESPONSECODE IFDHSetProtocolParameters(DWORD Lun, DWORD Protocol, UCHAR Flags, UCHAR PTS1,
				       UCHAR PTS2, UCHAR PTS3)
{
	if (Protocol != SCARD_PROTOCOL_T0 && Protocol != SCARD_PROTOCOL_T1)
		return IFD_PROTOCOL_NOT_SUPPORTED;
	return IFD_SUCCESS;
}

/* The field stays on, since a card with a random UID would come back as another. */
RESPONSECODE IFDHPowerICC(DWORD Lun, DWORD Action, PUCHAR Atr, PDWORD AtrLength)
{
	struct slot *slot = lock_slot(Lun);

	if (!slot)
		return IFD_NO_SUCH_DEVICE;
	if (!slot_reset_card(slot))
		return unlock_slot(slot, IFD_ERROR_POWER_ACTION);
	slot_forget_settings(slot);
	return unlock_slot(slot, give(Atr, AtrLength, slot->atr,
				      Action == IFD_POWER_DOWN ? 0 : slot->atr_len));
}

RESPONSECODE IFDHTransmitToICC(DWORD Lun, SCARD_IO_HEADER SendPci, PUCHAR TxBuffer, DWORD TxLength,
			       PUCHAR RxBuffer, PDWORD RxLength, PSCARD_IO_HEADER RecvPci)
{
	struct slot *slot = lock_slot(Lun);
	int ret = slot ? apdu_transmit(slot, TxBuffer, TxLength, RxBuffer, *RxLength) : 0;

	*RxLength = MAX(ret, 0);
	if (!slot)
		return IFD_NO_SUCH_DEVICE;
	if (RecvPci)
		RecvPci->Protocol = SendPci.Protocol;
	if (ret >= 0)
		return unlock_slot(slot, IFD_SUCCESS);
	return unlock_slot(slot, slot->present ? IFD_COMMUNICATION_ERROR : IFD_ICC_NOT_PRESENT);
}

RESPONSECODE IFDHControl(DWORD Lun, DWORD dwControlCode, PUCHAR TxBuffer, DWORD TxLength,
			 PUCHAR RxBuffer, DWORD RxLength, LPDWORD pdwBytesReturned)
{
	int len;

	*pdwBytesReturned = 0;
	/* Programs ask for the features of PC/SC part 10, such as a PIN pad. The list is empty. */
	if (dwControlCode == CM_IOCTL_GET_FEATURE_REQUEST)
		return IFD_SUCCESS;
	if (dwControlCode != ESCAPE_OF_LIBCCID && dwControlCode != ESCAPE_OF_ACS)
		return IFD_ERROR_NOT_SUPPORTED;

	len = apdu_escape(TxBuffer, TxLength, RxBuffer, RxLength);
	*pdwBytesReturned = MAX(len, 0);
	return len < 0 ? IFD_ERROR_INSUFFICIENT_BUFFER : IFD_SUCCESS;
}

RESPONSECODE IFDHICCPresence(DWORD Lun)
{
	struct slot *slot = lock_slot(Lun);

	if (!slot)
		return IFD_NO_SUCH_DEVICE;
	return unlock_slot(slot, slot->present ? IFD_ICC_PRESENT : IFD_ICC_NOT_PRESENT);
}
