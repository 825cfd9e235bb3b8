function found = ismembc(values, set)
%ISMEMBC Stand in for the MATLAB function that YALMIP calls and Octave lacks.
found = ismember(values, set);
end
