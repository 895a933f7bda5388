package tcd.pages;

import java.util.Map;
import org.apache.jasper.JasperException;
import org.apache.jasper.compiler.Compiler;
import org.apache.jasper.compiler.SmapStratum;

/** Jasper needs a compiler even to see that a class is up to date, so this stands in on a server that has none. */
public final class NoCompiler extends Compiler {

    @Override
    protected void generateClass(Map<String, SmapStratum> lineMaps) throws JasperException {
        throw new JasperException("This server has no Java compiler for " + ctxt.getJspFile());
    }
}
