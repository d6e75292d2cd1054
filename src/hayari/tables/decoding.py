"""Find a text file's encoding."""

import codecs
import io
import re

from hayari.errors import InputError
from hayari.messages import say

_SAMPLE = 1 << 16
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A table often has only a header's worth of such text, too little for a general detector. What
# tells the code pages apart is which of them yields the characters that such tables use.
_JAPANESE = (
    "[ぁ-ヶー０-９－～、。（）年月日週曜数者人計合総累新規感染陽性発症報告確認公表患例件付死亡検査"
    "都道府県市区町村地域名全国男女代歳口東京大阪北海山川田島福岡宮崎神奈千葉埼玉愛知令和平成頭]"
)
_CHINESE = (
    "[年月日期时時间間周週数數人计計总總累新增确確诊診病例发發报報告死亡治愈省市县縣区區别別"
    "地国國全性男女龄齡名称稱定本土境外北京上海台臺湖南东東西山江]"
)
_KOREAN = "[년월일자날짜주차확진수누적신규계합사망발생지역시도구군국내해외전명기준서울부산대경]"
_TELLTALES = {
    "cp932": _JAPANESE + "|[ｶ-ﾄﾊ-ﾎ][ﾞﾟ]|(?<=[ｱ-ﾜ])ﾝ",
    "euc_jp": _JAPANESE,
    "cp949": _KOREAN,
    "gb18030": _CHINESE,
    "cp950": _CHINESE,
    "cp1252": "(?<=[A-Za-z])[À-ÿ’]|[À-Ü](?=[a-z])|(?<![^ -~])[\xa0°ºàé–—€](?![^\n\r -~])",
    "cp1251": "(?<=[А-я])[а-я](?=[а-я])",
}
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19]")


def open_text(data: bytes) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(as_utf8(data)), "utf-8", errors="replace")


def as_utf8(data: bytes) -> bytes:
    """A text file in UTF-8, without a byte-order mark."""
    encoding = _encoding(data)
    start = data[:_SAMPLE].decode(encoding, "replace")
    if len(_CONTROLS.findall(start)) > len(start) / 100:
        raise InputError(
            say("The file is binary: neither text, such as CSV, nor an xlsx, xls or ods workbook.")
        )
    if encoding.startswith("utf-8"):
        return data.removeprefix(codecs.BOM_UTF8)
    return data.decode(encoding, "replace").encode()


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = (data[start:_SAMPLE:2].count(0) for start in (0, 1))
    if abs(even - odd) > len(data[:_SAMPLE]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.isascii():
        return "utf-8"
    pieces = (data[start : start + _SAMPLE] for start in range(0, len(data), _SAMPLE // 2))
    first = next((piece for piece in pieces if not piece[: _SAMPLE // 2].isascii()), b"")
    return _code_page(first)


def _code_page(sample: bytes) -> str:
    as_utf8 = sample.decode("utf-8", "replace")
    if as_utf8.count("\ufffd") <= _beyond_ascii(as_utf8) / 10:
        return "utf-8"
    scores = {encoding: _plausibility(sample, encoding) for encoding in _TELLTALES}
    best = max(scores, key=scores.__getitem__)
    if scores[best] > 0.1:
        return best
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=list(_TELLTALES)).best()
    return guess.encoding if guess else "cp1252"


def _plausibility(sample: bytes, encoding: str) -> float:
    text = sample.decode(encoding, "replace")
    telling = len(re.findall(_TELLTALES[encoding], text)) - 3 * text[:-1].count("\ufffd")
    # Any bytes read as Cyrillic letters, so they count for less.
    return telling / max(_beyond_ascii(text), 1) * (0.3 if encoding == "cp1251" else 1)


def _beyond_ascii(text: str) -> int:
    return len(text) - len(text.encode("ascii", "ignore"))
