package tcd.pages;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What the archive holds, and on what conditions. src/compiler/page-archive.ts writes it. */
final class Index {

    /** Each is a fact and the value that it had in the build. */
    final List<String[]> common = new ArrayList<>();
    final List<Unit> pages = new ArrayList<>();
    /** Pages and tag files, by the path of their class without its ending. */
    final Map<String, Unit> units = new HashMap<>();

    static final class Unit {

        String source;
        String name;
        /** These include the facts of its tag files, at any depth. */
        final List<String[]> facts = new ArrayList<>();
        final List<Unit> tags = new ArrayList<>();
        /** Set once it is to be installed. */
        Long time;

        boolean readsAnyOf(Set<String> files) {
            return facts.stream().anyMatch(fact -> fact[0].startsWith("file ") && files.contains(fact[0].substring("file ".length())));
        }
    }

    Index(InputStream stream) throws IOException {
        List<String[]> facts = new ArrayList<>();
        try (BufferedReader input = new BufferedReader(new InputStreamReader(stream, StandardCharsets.UTF_8))) {
            for (String line; (line = input.readLine()) != null; ) {
                String[] fields = line.split("\t", -1);
                if (fields.length == 3) {
                    (fields[0].equals("common") ? common : facts).add(new String[] { fields[1], fields[2] });
                    continue;
                }
                Unit unit = new Unit();
                unit.source = fields[1];
                units.put((unit.name = fields[2]), unit);
                for (String number : fields[3].split(" ")) {
                    unit.facts.add(facts.get(Integer.parseInt(number)));
                }
                for (int i = 4; i < fields.length; i++) {
                    unit.tags.add(units.get(fields[i]));
                }
                if (fields[0].equals("page")) {
                    pages.add(unit);
                }
            }
        }
    }

    /** Gives the unit that an entry of the archive belongs to. A page's own name may have a dollar sign too. */
    Unit ownerOf(String entry) {
        int end = entry.lastIndexOf('.');
        while (!units.containsKey(entry.substring(0, end))) {
            end = entry.lastIndexOf('$', end - 1);
        }
        return units.get(entry.substring(0, end));
    }
}
