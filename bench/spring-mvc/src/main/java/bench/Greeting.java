package bench;

import java.util.Map;
import java.util.ResourceBundle;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.servlet.ModelAndView;

@Controller
public class Greeting {

    @GetMapping("/")
    public ModelAndView show() {
        String text = ResourceBundle.getBundle("messages").getString("greeting");
        return new ModelAndView("/WEB-INF/views/greeting.jsp", Map.of("text", text));
    }
}
