"""Send alerts and failed runs through Apprise, each once. A URL is a secret: no message ever quotes one."""

import logging
import re
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock
from pydantic import SecretStr

from residnet.briefing.lines import Line
from residnet.config.secrets import without_urls
from residnet.errors import OutputError, ResidnetError
from residnet.prices import window
from residnet.prices.spacing import Spacing
from residnet.runs.memory import FILE, Memory, Message, read_memory, write_memory

MOST_WAITING = 20
LOCK_SECONDS = 120
# A comma may also stand inside a URL, as between a mail's recipients.
_BETWEEN_URLS = re.compile(r"[\s,]+(?=[\w+.-]+://)")
# Services escape a body, but not always a title.
_PLAIN_TITLE = re.compile(r"(?:[^\W_]|[ ,.:%()^=+-])+")
# A zero-width space keeps "@everyone" and "<!channel>" from calling a whole chat room.
_MENTION = re.compile(r"[@<]")


def after_a_run(
    out: Path, told: Memory, lines: Sequence[Line], spacing: Spacing, notify: SecretStr | None
) -> list[str]:
    """Remember what a published run has ``told``, and send its new alerts. Returns warnings."""

    def update(memory: Memory) -> None:
        memory.days, memory.changes, memory.failure = told.days, told.changes, None
        if notify and (alerts := memory.new_alerts(lines, spacing)):
            headline = re.split(r"\.(?: |$)", alerts[0].text)[0]
            title = headline if _PLAIN_TITLE.fullmatch(headline) else f"an alert on {alerts[0].date}"
            _queue(memory, title, "\n\n".join(line.text for line in alerts), notify)

    return _update_and_send(out, update, notify)


def after_a_failure(out: Path, error: Exception, notify: SecretStr) -> list[str]:
    """Send the error, unless it was sent already for this trading day. Returns warnings."""
    # Only the project's own messages are known to hold nothing private.
    text = str(error) if isinstance(error, ResidnetError) else f"{type(error).__name__}. See the run's log."
    text = without_urls(text)
    # Figures such as the free memory differ between tries.
    mark = f"{window.last_finished_day()} {re.sub(r'[0-9]', '', text)}"

    def update(memory: Memory) -> None:
        if memory.failure != mark:
            memory.failure = mark
            body = f"The run at {window.now():%Y-%m-%d %H:%M} UTC failed: {text}"
            _queue(memory, "the run failed", body, notify, is_failure=True)

    return _update_and_send(out, update, notify)


def _urls(notify: SecretStr) -> list[str]:
    return _BETWEEN_URLS.split(notify.get_secret_value().strip())


def _queue(memory: Memory, title: str, body: str, notify: SecretStr, is_failure: bool = False) -> None:
    body, everyone = _MENTION.sub("\\g<0>\N{ZERO WIDTH SPACE}", body), list(range(len(_urls(notify))))
    message = Message(title=f"residnet: {title}", body=body, is_failure=is_failure, waiting=everyone)
    memory.outbox = [*memory.outbox, message][-MOST_WAITING:]


def _update_and_send(out: Path, update: Callable[[Memory], None], notify: SecretStr | None) -> list[str]:
    """A folder that cannot be written must not keep its own failure from being sent."""
    warnings: list[str] = []
    with ExitStack() as stack:
        with suppress(OSError):
            (out / FILE).parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock((out / FILE).with_suffix(".lock"), timeout=LOCK_SECONDS))
        memory = read_memory(out, [])
        update(memory)
        if notify:
            # Saved first, so that a run which is killed while sending leaves the message for the next.
            with suppress(OutputError):
                write_memory(memory, out)
            warnings += _send(memory, _urls(notify))
        try:
            write_memory(memory, out)
        except OutputError:
            warnings.append(f"Cannot write {out / FILE}, so the next run may repeat what this one said.")
    return warnings


def _send(memory: Memory, urls: list[str]) -> list[str]:
    """Empty the outbox as far as each URL allows, oldest first.

    A URL is checked on quiet nights too, so that a slip shows before the first alert is due.
    """
    try:
        import apprise
    except ImportError:
        return ["Nothing can be sent to `notify` without Apprise. Install residnet[notify]."]
    warnings = []
    for position, url in enumerate(urls):
        which = f"URL {position + 1} of `notify`" if len(urls) > 1 else "the URL in `notify`"
        service = apprise.Apprise(asset=apprise.AppriseAsset(async_mode=False))
        if not _quietly(service.add, url):
            warnings.append(f"Apprise does not understand {which}, so nothing is sent to it. Check its form.")
            continue
        for message in (message for message in memory.outbox if position in message.waiting):
            kind = apprise.NotifyType.FAILURE if message.is_failure else apprise.NotifyType.WARNING
            if not _quietly(service.notify, message.body, message.title, kind, apprise.NotifyFormat.TEXT):
                warnings.append(
                    f"A message was not delivered to {which}: the service refused it or could not be "
                    "reached. The next run tries again."
                )
                break
            message.waiting.remove(position)
    memory.outbox = [m for m in memory.outbox if any(position < len(urls) for position in m.waiting)]
    return warnings


def _quietly(call: Callable[..., Any], *arguments: Any) -> bool:
    """Whether the call succeeded. Whatever a service's plugin logs or raises may quote the URL."""
    before = logging.root.manager.disable
    logging.disable()
    try:
        return bool(call(*arguments))
    except Exception:
        return False
    finally:
        logging.disable(before)
