function save_variable(file, name, value)
%SAVE_VARIABLE Write a MAT file that holds one variable.
variables = struct();
variables.(name) = value;
save(file, '-v6', '-struct', 'variables');
end
