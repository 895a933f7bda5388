package tcd.helper;

import java.io.IOException;

/** A failure that tcd knows by name, and acts on. */
final class Refusal extends IOException {

    private static final long serialVersionUID = 1L;

    final String code;

    Refusal(String code, String message) {
        super(message);
        this.code = code;
    }
}
