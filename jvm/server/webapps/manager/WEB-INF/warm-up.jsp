${1 + 1} <%= request.getMethod() %>
