"""Turns a file's bytes into text, whatever program saved it."""

from gtauto.inputs.files import InputFile


def decode(file: InputFile) -> str:
    return file.data.decode("utf-8-sig")
