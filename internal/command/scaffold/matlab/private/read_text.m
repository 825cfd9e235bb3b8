function text = read_text(file)
%READ_TEXT Read a file in UTF-8. One that is missing is empty.
text = '';
id = fopen(file, 'r', 'n', 'UTF-8');
if id >= 0
    text = fread(id, [1, Inf], '*char');
    fclose(id);
end
end
