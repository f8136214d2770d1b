"""Currency signs and codes, and which of them can be the same money."""

import re

CODES = (
    "AED ARS AUD BGN BRL CAD CHF CLP CNY COP CZK DKK EGP EUR GBP HKD HUF IDR ILS INR ISK JPY KES KRW KWD MXN MYR "
    "NGN NOK NZD PHP PKR PLN QAR RON RUB SAR SEK SGD THB TRY TWD UAH USD VND ZAR"
)
_SIGNS = {
    "US$": "USD",
    "CA$": "CAD",
    "AU$": "AUD",
    "NZ$": "NZD",
    "HK$": "HKD",
    "C$": "CAD",
    "A$": "AUD",
    "S$": "SGD",
    "R$": "BRL",
    "$": "USD CAD AUD NZD SGD HKD MXN ARS CLP COP TWD",
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY CNY",
    "₹": "INR",
    "₩": "KRW",
    "₪": "ILS",
    "₺": "TRY",
    "₽": "RUB",
    "₴": "UAH",
    "ZŁ": "PLN",
    "KČ": "CZK",
    "KR": "SEK NOK DKK ISK",
}


def _whole_word(mark: str) -> str:
    before, after = (r"(?<![^\W\d_])" if mark[0].isalpha() else ""), (r"(?![^\W\d_])" if mark[-1].isalpha() else "")
    return before + re.escape(mark) + after


CURRENCY = re.compile("|".join(map(_whole_word, [*_SIGNS, *CODES.split()])), re.IGNORECASE)


def possible_codes(mark: str) -> frozenset[str]:
    """The currencies that a sign or code could stand for."""
    return frozenset(_SIGNS.get(mark.upper(), mark.upper()).split())
