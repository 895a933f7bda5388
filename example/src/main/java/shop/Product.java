package shop;

import java.util.List;

public final class Product {
    public static final List<Product> ALL = List.of(new Product("Espresso", 240), new Product("Flat white", 380), new Product("Green tea", 290));

    private final String name;
    private final int cents;

    private Product(String name, int cents) {
        this.name = name;
        this.cents = cents;
    }

    public String getName() {
        return name;
    }

    public int getCents() {
        return cents;
    }
}
