import pytest

from rulelang.findings import InputError
from rulelang.text.decoding import decode, encoding_of

TEXTS = [
    ("cp1254", "İşlem;Süre;Öncül"),
    ("cp1254", "Düğme dikişi"),
    ("cp1254", "ışık"),
    ("cp1254", "KOL TAKMA İŞLEMİ"),
    ("cp1252", "Ärmel annähen, Größe"),
    ("cp1252", "Poser le col à côté"),
    ("cp1252", "Operação de acabamento"),
    ("cp1252", "— OR (9, 10) “Jeans”"),
    ("cp1250", "Zszycie rękawów, łączenie"),
    ("cp1251", "Стачать плечевые швы"),
    ("cp1251", "ОБМЕТАТЬ СРЕЗ"),
    ("cp1251", "Шов"),
    ("cp1253", "Ραφή ώμου"),
    ("cp1256", "خياطة الكتف"),
    ("cp874", "เย็บไหล่ติดปก"),
    ("gb18030", "工序,时间,紧前工序"),
    ("gb18030", "整烫 包装 检验"),
    ("cp950", "工序,時間,緊前工序"),
    ("cp949", "공정,시간,선행공정"),
    ("cp949", "어깨 봉제, 다림질"),
    ("cp932", "袖を付ける"),
]


@pytest.mark.parametrize(("page", "words"), TEXTS)
def test_a_code_page_is_known_from_a_few_words(page, words):
    text = f"Task,Time,Name\n1,5,{words}\n"
    decoded = decode(text.encode(page), "a.csv")
    assert decoded.text == text
    assert "--encoding" in decoded.notes[0]


def test_accents_far_down_a_long_file_still_decide():
    text = "task 1 5\n" * 50_000 + "# Düğme dikişi\n"
    assert decode(text.encode("cp1254"), "a.rules").text == text


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_needs_no_note_and_can_be_written_again(encoding):
    text = 'task 1 5 "Düğme 缝合"\n'
    data = text.encode(encoding)
    assert decode(data, "a.rules") == (text, ())
    assert text.encode(encoding_of(data)) == data


def test_a_named_encoding_wins_over_a_guess_but_not_over_a_mark():
    assert decode("ış".encode("cp1254"), "a", "cp1252").text == "ýþ"
    assert decode("ış".encode("utf-8-sig"), "a", "cp1252").text == "ış"


@pytest.mark.parametrize(
    ("data", "encoding", "words"),
    [
        (b"\x89PNG\0\0\0\rIHDR", None, "not text"),
        (b"task 1 5\n" * 20 + b"ta\0sk", None, "a:21:1.*NUL"),
        ("Düğme dikişi\n".encode() + b"\xff", None, "a:2:1.*utf-8"),
        (b"task", "klingon", "not an encoding"),
        (b"task", "base64", "not an encoding"),
        (b"a\n\xff", "utf-8", "a:2:1"),
    ],
)
def test_what_cannot_be_decoded(data, encoding, words):
    with pytest.raises(InputError, match=words):
        decode(data, "a", encoding)
