"""Messages in the reader's language.

What a job says is stored in every language, so that it reads the same in later versions.
"""

from django.conf import settings
from django.utils import translation
from django_stubs_ext import StrOrPromise

from engine.messages import Message

Translated = dict[str, str]


def translate(message: Message) -> str:
    return message.render(translation.gettext)


def in_every_language(message: Message | StrOrPromise) -> Translated:
    texts = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            texts[language] = translate(message) if isinstance(message, Message) else str(message)
    return texts


def in_my_language(texts: Translated | None) -> str:
    return texts.get(translation.get_language() or "", texts["en"]) if texts else ""
