package dev.tokengate.text;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** Reads text as editors really save it: UTF-8 or UTF-16, with or without a byte-order mark, any line ending. */
public final class TextFile {
    public static final int MAX_BYTES = 1024 * 1024;

    private TextFile() {}

    /** @throws IOException with a message that completes the sentence "The file ..." */
    public static String read(Path file) throws IOException {
        if (Files.isDirectory(file)) {
            throw new IOException("is a folder");
        }
        try (InputStream in = Files.newInputStream(file)) {
            return read(in);
        } catch (NoSuchFileException e) {
            throw new IOException("does not exist", e);
        } catch (java.nio.file.AccessDeniedException e) {
            throw new IOException("is not readable by this user", e);
        }
    }

    public static String read(InputStream in) throws IOException {
        byte[] bytes = in.readNBytes(MAX_BYTES + 1);
        if (bytes.length > MAX_BYTES) {
            throw new IOException("is larger than 1 MiB");
        }
        String text;
        try {
            text = charsetOf(bytes).newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
        } catch (CharacterCodingException e) {
            throw new IOException("is neither UTF-8 nor UTF-16 text", e);
        }
        if (text.indexOf('\0') >= 0) {
            throw new IOException("holds NUL bytes, so it is binary or mixes two encodings");
        }
        // A mark also turns up at the start of a later line when two files were joined.
        return text.replace("\r\n", "\n").replace('\r', '\n').replaceAll("(?m)^\uFEFF+", "");
    }

    private static Charset charsetOf(byte[] bytes) {
        if (bytes.length < 2) {
            return UTF_8;
        }
        int first = bytes[0] & 0xFF;
        int second = bytes[1] & 0xFF;
        if ((first == 0xFF && second == 0xFE) || (first != 0 && second == 0)) {
            return UTF_16LE;
        }
        return (first == 0xFE && second == 0xFF) || (first == 0 && second != 0) ? UTF_16BE : UTF_8;
    }
}
