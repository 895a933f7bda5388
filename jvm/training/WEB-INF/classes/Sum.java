package training;

import java.util.stream.IntStream;

public class Sum {
    public static int of(int count) {
        return IntStream.range(0, count).map(n -> ("" + n).length()).sum();
    }
}
