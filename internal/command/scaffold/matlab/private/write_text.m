function write_text(file, text)
%WRITE_TEXT Write a file in UTF-8.
[id, cause] = fopen(file, 'w', 'n', 'UTF-8');
if id < 0
    error('labrun:run', 'cannot write %s: %s', file, cause);
end
fprintf(id, '%s', text);
fclose(id);
end
