package tcd.worker;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Enumeration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** Loads the application's classes, and notes what is asked of it. Classes are named with slashes. */
final class Loader extends ClassLoader {

    final Map<String, Class<?>> loaded = new ConcurrentHashMap<>();
    /** This holds the resources that were asked for, and the files of the classes that were not found. */
    final Set<String> resources = ConcurrentHashMap.newKeySet();
    /** This is awaited only when a class is first needed, so that Jasper can warm up meanwhile. */
    private final CompletableFuture<Void> sourcesCompiled;
    private final ClassPath classPath;
    private final Map<File, URLClassLoader> finders = new HashMap<>();

    Loader(ClassPath classPath, CompletableFuture<Void> sourcesCompiled) throws IOException {
        super(Loader.class.getClassLoader());
        this.classPath = classPath;
        this.sourcesCompiled = sourcesCompiled;
        for (File entry : classPath.all) {
            finders.put(entry, new URLClassLoader(new URL[] { entry.toURI().toURL() }, null));
        }
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        Class<?> type = super.loadClass(name, resolve);
        if (type.getClassLoader() == this) {
            Unit.noteLoaded(name.replace('.', '/'));
        }
        return type;
    }

    @Override
    @SuppressWarnings("deprecation")
    protected Class<?> findClass(String name) throws ClassNotFoundException {
        String path = name.replace('.', '/');
        String inPackage = name.substring(0, Math.max(0, name.lastIndexOf('.')));
        try {
            byte[] bytes = ownClass(path);
            if (bytes == null) {
                throw new ClassNotFoundException(name);
            }
            if (getPackage(inPackage) == null) {
                definePackage(inPackage, null, null, null, null, null, null, null);
            }
            loaded.put(path, defineClass(name, bytes, 0, bytes.length));
            return loaded.get(path);
        } catch (IOException unreadable) {
            throw new ClassNotFoundException(name, unreadable);
        } catch (LinkageError failure) {
            resources.add(path + ".class");
            throw failure;
        }
    }

    @Override
    protected URL findResource(String name) {
        Enumeration<URL> found = findResources(name);
        return found.hasMoreElements() ? found.nextElement() : null;
    }

    @Override
    protected Enumeration<URL> findResources(String name) {
        resources.add(name);
        return Collections.enumeration(find(name));
    }

    private List<URL> find(String name) {
        sourcesCompiled.join();
        List<URL> found = new ArrayList<>();
        classPath.forResource(name).forEach(entry -> found.add(finders.get(entry).findResource(name)));
        found.removeIf(url -> url == null);
        return found;
    }

    /** Gives a class of the JDK or of Jasper, or null. */
    byte[] givenClass(String name) throws IOException {
        // To find that a class is not there, the JDK looks through all its modules.
        return name.startsWith("org/apache/jsp/") || !name.contains("/") ? null : bytesOf(getParent().getResourceAsStream(name + ".class"));
    }

    /** Gives a class of the application, or null. Only its absence is noted. */
    byte[] ownClass(String name) throws IOException {
        List<URL> found = find(name + ".class");
        if (found.isEmpty()) {
            resources.add(name + ".class");
        }
        return found.isEmpty() ? null : bytesOf(found.get(0).openStream());
    }

    private static byte[] bytesOf(InputStream stream) throws IOException {
        try (InputStream input = stream) {
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            byte[] buffer = new byte[8192];
            for (int count; input != null && (count = input.read(buffer)) > 0; ) {
                bytes.write(buffer, 0, count);
            }
            return input == null ? null : bytes.toByteArray();
        }
    }
}
